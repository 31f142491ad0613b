"""The packages `smpw` and `smpw_model`, read from their sources, since neither can be imported before a build."""

import ast
import functools
from collections.abc import Iterator
from pathlib import Path

#: Users call no other class, so the others' constructors are private.
_CONSTRUCTED = {"smpw.Scenario", "smpw.Campaign"}

Definition = tuple[Path, list[ast.stmt]]


def _bound_names(statement: ast.stmt) -> list[str]:
    match statement:
        case ast.FunctionDef(name=name) | ast.ClassDef(name=name) | ast.AnnAssign(target=ast.Name(id=name)):
            return [name]
        case ast.Assign(targets=targets):
            parts = [part for target in targets for part in getattr(target, "elts", [target])]
            return [part.id for part in parts if isinstance(part, ast.Name)]
    return []


def _is_public(name: str) -> bool:
    is_special = name.endswith("__") and not name.startswith(("__slots", "__smp", "__reduce"))
    return is_special or not name.startswith("_")


@functools.cache
def _statements(file: Path) -> list[ast.stmt]:
    body = ast.parse(file.read_text("utf-8"), file).body if file.is_file() else []
    return [inner for outer in body for inner in (outer.body if isinstance(outer, ast.If) else [outer])]


def _find(file: Path, name: str) -> Definition | None:
    """Follows a name through the package's own imports. A module is defined by no statements."""
    if own := [statement for statement in _statements(file) if name in _bound_names(statement)]:
        return file, own
    for statement in _statements(file):
        if isinstance(statement, ast.ImportFrom) and statement.level:
            for alias in statement.names:
                if (alias.asname or alias.name) == name:
                    module = file.parents[statement.level - 1].joinpath(*(statement.module or alias.name).split("."))
                    source = module / "__init__.py" if module.is_dir() else module.with_suffix(".py")
                    return _find(source, alias.name) if statement.module else (source, [])
    return None


def _alternatives(file: Path, hint: ast.expr | None) -> list[str]:
    """The members of a union, with aliases of unions and of callables spelled out."""
    match hint:
        case None:
            return ["Any"]
        case ast.Constant(value=str(text)):
            return _alternatives(file, ast.parse(text, mode="eval").body)
        case ast.BinOp(left=left, right=right):
            return _alternatives(file, left) + _alternatives(file, right)
        case ast.Subscript(value=ast.Name(id="Literal"), slice=literals):
            return [ast.unparse(literal) for literal in getattr(literals, "elts", [literals])]
        case ast.Name(id=name):
            match _find(file, name):
                case (source, [ast.Assign(value=ast.BinOp() | ast.Subscript() as value)]):
                    return _alternatives(source, value)
    return [ast.unparse(hint)]


def _function(path: str, file: Path, function: ast.FunctionDef, is_method: bool) -> Iterator[str]:
    decorators = [ast.unparse(decorator) for decorator in function.decorator_list]
    if any(decorator.endswith(".setter") for decorator in decorators):
        yield f"{path} can be set"
        return
    result = " | ".join(sorted(_alternatives(file, function.returns)))
    if any(decorator.endswith("property") for decorator in decorators):
        yield f"{path}: {result}"
        return
    yield f"{path}() gives {result}"

    arguments = function.args
    positional = [*arguments.posonlyargs, *arguments.args]
    defaults = [*[None] * (len(positional) - len(arguments.defaults)), *arguments.defaults, *arguments.kw_defaults]
    parameters = list(zip([*positional, *arguments.kwonlyargs], defaults, strict=True))
    skipped = int(is_method and "staticmethod" not in decorators)
    required = []
    for position, (parameter, default) in enumerate(parameters[skipped:], 1):
        # Python itself calls special methods, by position.
        is_special = function.name.startswith("__") and function.name not in ("__init__", "__init_subclass__")
        name = f"#{position}" if is_special or parameter in arguments.posonlyargs else parameter.arg
        if parameter in positional:
            yield f"{path}({name}) is argument {position}"
        yield from (f"{path}({name}) takes {hint}" for hint in _alternatives(file, parameter.annotation))
        if default is None:
            required.append(name)
        else:
            yield f"{path}({name}) defaults to {ast.unparse(default)}"
    yield f"{path}() requires [{', '.join(required)}]"
    for stars, rest in [("*", arguments.vararg), ("**", arguments.kwarg)]:
        if rest:
            yield from (f"{path}({stars}) takes {hint}" for hint in _alternatives(file, rest.annotation))


def _class(path: str, file: Path, definition: ast.ClassDef) -> Iterator[str]:
    """Inherited members count as the class's own, so a private base may come and go."""
    for base in definition.bases:
        name = ast.unparse(base)
        match _find(file, name):
            case (source, [ast.ClassDef() as inherited]):
                yield from _class(path, source, inherited)
        if name.endswith(("Error", "Exception", "Warning")) or name.startswith("Mapping"):
            yield f"{path} is a {name}"
    for member in definition.body:
        if isinstance(member, ast.FunctionDef) and member.name == "__init__":
            for node in ast.walk(member):
                match node:
                    case ast.Attribute(value=ast.Name(id="self"), attr=name, ctx=ast.Store()) if _is_public(name):
                        yield f"{path}.{name}"
            if path in _CONSTRUCTED:
                yield from _function(path, file, member, True)
            continue
        for name in filter(_is_public, _bound_names(member)):
            yield f"{path}.{name}"
            if isinstance(member, ast.FunctionDef):
                yield from _function(f"{path}.{name}", file, member, True)


def module(path: str, file: Path) -> Iterator[str]:
    """The names in `__all__` or, without it, those that the module defines and that do not start with `_`."""
    names = [name for statement in _statements(file) for name in _bound_names(statement)]
    match _find(file, "__all__"):
        case (_, [ast.Assign(value=listed)]):
            names = [*ast.literal_eval(listed), *(name for name in names if name.startswith("__"))]
    for name in filter(_is_public, names):
        if name == "__all__" or not (found := _find(file, name)):
            continue
        yield f"{path}.{name}"
        source, statements = found
        if not statements:
            yield from module(f"{path}.{name}", source)
        for statement in statements:
            if isinstance(statement, ast.ClassDef):
                yield from _class(f"{path}.{name}", source, statement)
            elif isinstance(statement, ast.FunctionDef):
                yield from _function(f"{path}.{name}", source, statement, False)


def of_checkout(root: Path) -> Iterator[str]:
    yield from module("smpw", root / "crates/python/python/smpw/__init__.py")
    yield from module("smpw_model", root / "sdk/python/smpw_model/__init__.py")
