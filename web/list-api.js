// Prints the package's interface as facts, one to a line. `cargo xtask api` compares them with each release's.

import { readFileSync } from "node:fs";
import { join } from "node:path";

import ts from "typescript";

/** Users only fill these in, so a member of them may come to take more. */
const GIVEN_BY_USERS = /Options$|^NamedBytes$/;

const folder = import.meta.dirname;
const read = (name) => JSON.parse(readFileSync(join(folder, name), "utf8"));
const entries = { smpw: join(folder, "src/browser.ts"), node: join(folder, "src/node.ts") };
const { options } = ts.convertCompilerOptionsFromJson(read("tsconfig.json").compilerOptions, folder);
const program = ts.createProgram(Object.values(entries), { ...options, types: [] });
const checker = program.getTypeChecker();

const exportsOf = (file) => checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file)));
const spell = (type) => checker.typeToString(type, undefined, ts.TypeFormatFlags.NoTruncation);
const alternatives = (type) => (type.isUnion() ? type.types : [type]).map(spell);

function isPublic(member) {
  const declaration = member.declarations?.[0];
  if (!declaration || program.isSourceFileDefaultLibrary(declaration.getSourceFile())) return false;
  const isHidden = ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.NonPublicAccessibilityModifier;
  return !isHidden && !member.name.startsWith("#") && !member.getJsDocTags().some(({ name }) => name === "internal");
}

function* calls(path, signatures) {
  for (const signature of signatures) {
    if (signature.getJsDocTags().some(({ name }) => name === "internal")) continue;
    yield `${path}() gives ${spell(signature.getReturnType())}`;
    const required = signature.parameters.filter((each) => !checker.isOptionalParameter(each.valueDeclaration));
    yield `${path}() requires ${required.length} arguments`;
    for (const [index, parameter] of signature.parameters.entries()) {
      for (const type of alternatives(checker.getTypeOfSymbol(parameter))) yield `${path}(#${index + 1}) takes ${type}`;
    }
  }
}

function* members(path, type) {
  const all = type.getProperties().filter(isPublic);
  const isGiven = GIVEN_BY_USERS.test(path.split(".").at(-1));
  for (const member of all) {
    const inner = checker.getTypeOfSymbol(member);
    if (member.flags & ts.SymbolFlags.Method) yield* calls(`${path}.${member.name}`, inner.getCallSignatures());
    else if (isGiven) yield* alternatives(inner).map((each) => `${path}.${member.name} takes ${each}`);
    else yield `${path}.${member.name}: ${spell(inner)}`;
  }
  const required = all.filter((member) => !(member.flags & ts.SymbolFlags.Optional)).map(({ name }) => name);
  if (isGiven) yield `${path} requires [${required.sort().join(", ")}]`;
}

function* facts() {
  for (const condition of Object.keys(read("package.json").exports["."])) yield `smpw is exported for ${condition}`;
  for (const { name } of exportsOf(entries.node)) yield `smpw.${name} is exported in Node`;
  for (const exported of exportsOf(entries.smpw)) {
    const path = `smpw.${exported.name}`;
    const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
    yield path;
    if (symbol.flags & ts.SymbolFlags.Value) {
      const value = checker.getTypeOfSymbol(symbol);
      yield* calls(path, value.getCallSignatures());
      yield* calls(`new ${path}`, value.getConstructSignatures());
    }
    const declared = checker.getDeclaredTypeOfSymbol(symbol);
    if (declared.isUnion()) yield* alternatives(declared).map((each) => `${path} may be ${each}`);
    else if (symbol.flags & ts.SymbolFlags.Type) yield* members(path, declared);
  }
}

console.log([...facts()].join("\n"));
