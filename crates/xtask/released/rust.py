"""The crates `smpw` and `smpw_guest`, by public path: no fact says which module or crate defines an item."""

import functools
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .rustdoc import Json, Workspace

_STANDARD = {"core", "alloc", "std"}
#: Traits that the compiler implements, and that come and go with its versions or with private fields.
_UNPROMISED = {"Freeze", "RefUnwindSafe", "StructuralPartialEq", "TrivialClone", "Unpin", "UnsafeUnpin", "UnwindSafe"}

#: Where an item is defined, and its kind. This is the same in the description of each crate that mentions it.
Key = tuple[tuple[str, ...], str]


def _tagged(value: Json | str) -> tuple[str, Any]:
    return (value, None) if isinstance(value, str) else next(iter(value.items()))


def _is_shown(item: Json) -> bool:
    return item["visibility"] in ("public", "default") and not any("doc(hidden" in str(a) for a in item["attrs"])


class _Crate:
    def __init__(self, description: Json) -> None:
        self.items = {int(number): item for number, item in description["index"].items()}
        self.keys: dict[int, Key] = {
            int(number): (tuple(entry["path"]), entry["kind"]) for number, entry in description["paths"].items()
        }
        self.by_key = {key: self.items[number] for number, key in self.keys.items() if number in self.items}
        self.root = self.items[description["root"]]

    def shown(self, numbers: Iterable[int]) -> list[Json]:
        return [self.items[number] for number in numbers if _is_shown(self.items[number])]


class Listing:
    """One crate's interface. `crates` describes a crate of ours, and gives None for any other."""

    def __init__(self, name: str, crates: Callable[[str], Json | None]) -> None:
        self.name = name
        self.crate = functools.cache(lambda name: (found := crates(name)) and _Crate(found))
        self.paths: dict[Key, list[str]] = {}
        top = self.crate(name)
        assert top, f"there is no crate {name}"
        self._walk(name, top, top.root)

    def define(self, key: Key) -> tuple[_Crate, Json] | None:
        crate = self.crate(key[0][0])
        return (crate, crate.by_key[key]) if crate and key in crate.by_key else None

    def _walk(self, path: str, crate: _Crate, module: Json) -> None:
        for item in crate.shown(module["inner"]["module"]["items"]):
            use = item["inner"].get("use", {})
            key = crate.keys.get(use.get("id", item["id"]))
            if key is None:
                continue
            found = self.define(key)
            if found and not _is_shown(found[1]):
                continue
            inner = path if use.get("is_glob") else f"{path}::{use.get('name', item['name'])}"
            if not use.get("is_glob"):
                self.paths.setdefault(key, []).append(inner)
            if found and key[1] == "module":
                self._walk(inner, *found)

    def spelling(self, key: Key) -> str:
        """How signatures name a type: ours by the crate and the public name, whatever module that is in."""
        defined = key[0][-1]
        if not self.crate(key[0][0]):
            return defined
        names = [path.rpartition("::")[2] for path in self.paths.get(key, [])]
        return f"{self.name}::{defined if defined in names or not names else min(names)}"

    def facts(self) -> Iterator[str]:
        for key, paths in self.paths.items():
            found = self.define(key)
            for path in paths:
                yield f"{path} is {'an' if key[1] == 'enum' else 'a'} {key[1].replace('_', ' ')}"
                if found:
                    yield from _Printer(self, found[0]).item(path, found[1])
        for name in {self.name, *(key[0][0] for key in self.paths)}:
            if crate := self.crate(name):
                for item in crate.items.values():
                    if "impl" in item["inner"] and _is_shown(item):
                        yield from _Printer(self, crate).implementation(item["inner"]["impl"])


@dataclass
class _Printer:
    listing: Listing
    crate: _Crate
    #: What `Self` and the parameters of an alias stand for.
    bound: dict[str, str] = field(default_factory=dict)
    #: Every type and trait that has been printed.
    mentioned: list[Key] = field(default_factory=list)

    def item(self, path: str, item: Json) -> Iterator[str]:
        kind, inner = _tagged(item["inner"])
        is_open = "non_exhaustive" in item["attrs"]
        if kind in ("struct", "enum", "trait", "type_alias") and (generics := self.generics(inner["generics"])):
            yield f"{path} has the parameters {generics}"
        match kind:
            case "function":
                unsafe = "unsafe " if inner["header"]["is_unsafe"] else ""
                yield f"{path}: {unsafe}fn{self.generics(inner['generics'])}{self.signature(inner['sig'])}"
                if inner["header"]["is_const"]:
                    yield f"{path} is const"
            case "constant" | "static" | "assoc_const":
                yield f"{path}: {self.type(inner['type'])}"
            case "type_alias":
                yield f"{path} = {self.type(inner['type'])}"
            case "assoc_type":
                yield (
                    f"{path} = {self.type(inner['type'])}"
                    if inner["type"]
                    else f"{path}: {self.bounds(inner['bounds'])}"
                )
            case "struct" | "variant":
                yield from self.fields(path, inner["kind"], is_open)
                if inner.get("discriminant"):
                    yield f"{path} = {inner['discriminant']['value']}"
            case "enum":
                variants = self.crate.shown(inner["variants"])
                for variant in variants:
                    yield f"{path}::{variant['name']} is a variant"
                    yield from self.item(f"{path}::{variant['name']}", variant)
                if not is_open:
                    yield f"{path} has only the variants {', '.join(sorted(each['name'] for each in variants))}"
            case "trait":
                yield from self.trait(path, inner)

    def fields(self, path: str, shape: Json | str, is_open: bool) -> Iterator[str]:
        _, inner = _tagged(shape)
        numbers = inner["fields"] if isinstance(inner, dict) else inner or []
        fields = self.crate.shown(numbers)
        for each in fields:
            yield f"{path}.{each['name']}: {self.type(each['inner']['struct_field'])}"
        if not is_open and len(fields) == len(numbers):
            yield f"{path} has only the fields [{', '.join(sorted(each['name'] for each in fields))}]"

    def trait(self, path: str, trait: Json) -> Iterator[str]:
        def is_required(member: Json) -> bool:
            kind, inner = _tagged(member["inner"])
            return not inner[{"function": "has_body", "assoc_const": "value", "assoc_type": "type"}[kind]]

        members = [self.crate.items[number] for number in trait["items"]]
        for member in filter(_is_shown, members):
            yield from self.item(f"{path}::{member['name']}", member)
        required = list(filter(is_required, members))
        # Only our macros can implement a trait that requires something hidden.
        if all(map(_is_shown, required)):
            names = ", ".join(sorted(member["name"] for member in required))
            yield f"{path} requires [{names}] and extends [{self.bounds(trait['bounds'])}]"
        if trait["is_dyn_compatible"]:
            yield f"{path} is dyn compatible"

    def implementation(self, block: Json) -> Iterator[str]:
        if block["blanket_impl"] or block["is_negative"]:
            return
        subject = self.type(block["for"])
        trait = block["trait"] and self.path(block["trait"])
        public = [key in self.listing.paths for key in self.mentioned if key[0][0] not in _STANDARD]
        if not public or not all(public) or trait in _UNPROMISED:
            return
        self.bound["Self"] = subject
        members = self.crate.shown(block["items"])
        if trait:
            # The bounds that the compiler finds for an automatic trait follow private fields.
            generics = "" if block["is_synthetic"] else self.generics(block["generics"])
            yield f"{subject} implements {trait} {generics}".rstrip()
            is_ours = trait.startswith(f"{self.listing.name}::")
            members = [member for member in members if "assoc_type" in member["inner"] and not is_ours]
            subject = f"<{subject} as {trait}>"
        elif generics := self.generics(block["generics"]):
            subject = f"impl{generics} {subject}"
        for member in members:
            yield from self.item(f"{subject}::{member['name']}", member)

    def signature(self, signature: Json) -> str:
        inputs = [("self: " if name == "self" else "") + self.type(given) for name, given in signature["inputs"]]
        return f"({', '.join(inputs)})" + (f" -> {self.type(signature['output'])}" if signature["output"] else "")

    def generics(self, generics: Json) -> str:
        """Bounds read the same whether they stand beside a parameter or after `where`."""
        bounds: dict[str, list[Json]] = {}
        defaults = {}
        for parameter in generics["params"]:
            kind, inner = _tagged(parameter["kind"])
            if kind == "const":
                bounds[f"const {parameter['name']}: {self.type(inner['type'])}"] = []
            elif not inner.get("is_synthetic"):
                bounds[parameter["name"]] = list(inner.get("bounds", []))
                if inner.get("default"):
                    defaults[parameter["name"]] = f" = {self.type(inner['default'])}"
        for predicate in generics["where_predicates"]:
            if inner := predicate.get("bound_predicate"):
                bounds.setdefault(self.type(inner["type"]), []).extend(inner["bounds"])
        parts = [
            name + (f": {self.bounds(each)}" if each else "") + defaults.get(name, "") for name, each in bounds.items()
        ]
        return f"<{', '.join(parts)}>" if parts else ""

    def bounds(self, bounds: list[Json]) -> str:
        parts = set()
        for kind, inner in map(_tagged, bounds):
            if kind == "trait_bound":
                parts.add(("?" if inner["modifier"] == "maybe" else "") + self.path(inner["trait"]))
            elif kind == "outlives":
                parts.add(inner)
        return " + ".join(sorted(parts))

    def path(self, path: Json) -> str:
        key = self.crate.keys[path["id"]]
        kind, inner = _tagged(path["args"] or "none")
        arguments = []
        for sort, argument in map(_tagged, inner["args"] if kind == "angle_bracketed" else []):
            arguments.append(
                self.type(argument) if sort == "type" else argument["expr"] if sort == "const" else argument
            )
        if key[1] == "type_alias" and (found := self.listing.define(key)):
            return self.expand(*found, arguments)
        self.mentioned.append(key)
        name = self.listing.spelling(key)
        if kind == "parenthesized":
            return name + self.signature({**inner, "inputs": [("", given) for given in inner["inputs"]]})
        for constraint in inner["constraints"] if inner else []:
            sort, binding = _tagged(constraint["binding"])
            value = f" = {self.type(binding['type'])}" if sort == "equality" else f": {self.bounds(binding)}"
            arguments.append(constraint["name"] + value)
        arguments = [argument for argument in arguments if argument != "'_"]
        return f"{name}<{', '.join(arguments)}>" if arguments else name

    def expand(self, crate: _Crate, item: Json, arguments: list[str]) -> str:
        alias = item["inner"]["type_alias"]
        printer = replace(self, crate=crate, bound={})
        for index, parameter in enumerate(alias["generics"]["params"]):
            default = parameter["kind"].get("type", {}).get("default")
            if index < len(arguments) or default:
                printer.bound[parameter["name"]] = arguments[index] if index < len(arguments) else printer.type(default)
        return printer.type(alias["type"])

    def type(self, given: Json) -> str:
        kind, inner = _tagged(given)
        match kind:
            case "resolved_path":
                return self.path(inner)
            case "generic" | "primitive":
                return self.bound.get(inner, str(inner))
            case "borrowed_ref":
                lifetime = "" if inner["lifetime"] in (None, "'_") else f"{inner['lifetime']} "
                return f"&{lifetime}{'mut ' if inner['is_mutable'] else ''}{self.type(inner['type'])}"
            case "raw_pointer":
                return f"*{'mut' if inner['is_mutable'] else 'const'} {self.type(inner['type'])}"
            case "tuple":
                return f"({', '.join(map(self.type, inner))})"
            case "slice":
                return f"[{self.type(inner)}]"
            case "array":
                return f"[{self.type(inner['type'])}; {inner['len']}]"
            case "impl_trait":
                return f"impl {self.bounds(inner)}"
            case "dyn_trait":
                traits = sorted(self.path(each["trait"]) for each in inner["traits"])
                return f"dyn {' + '.join(traits + ([inner['lifetime']] if inner['lifetime'] else []))}"
            case "function_pointer":
                return f"fn{self.signature(inner['sig'])}"
            case "qualified_path":
                return f"{self.type(inner['self_type'])}::{inner['name']}"
        raise ValueError(f"rustdoc has a new kind of type: {kind}")


def of_workspace(root: Path, built: Path) -> Iterator[str]:
    workspace = Workspace(root, built)
    crates = functools.cache(lambda name: workspace.describe(name) if workspace.has(name) else None)
    for name in ["smpw", "smpw_guest"]:
        yield from Listing(name, crates).facts()
