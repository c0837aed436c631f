// The npm package has the protocol's types, which are generated from its JSON schema, and not the
// schema itself. This turns them back, and is stricter in one way: no key may be unknown.
import type { SchemaObject } from 'ajv';
import ts from 'typescript';

const KEYWORDS: Partial<Record<ts.SyntaxKind, SchemaObject>> = {
  [ts.SyntaxKind.StringKeyword]: { type: 'string' },
  [ts.SyntaxKind.BooleanKeyword]: { type: 'boolean' },
  // The types cannot tell integers from other numbers, and Faultline sends no fraction.
  [ts.SyntaxKind.NumberKeyword]: { type: 'integer' },
  [ts.SyntaxKind.AnyKeyword]: {},
};

function schemaOfType(node: ts.TypeNode): SchemaObject {
  if (ts.isTypeReferenceNode(node)) return { $ref: (node.typeName as ts.Identifier).text };
  if (ts.isArrayTypeNode(node)) return { type: 'array', items: schemaOfType(node.elementType) };
  if (ts.isUnionTypeNode(node)) return { anyOf: node.types.map(schemaOfType) };
  if (ts.isParenthesizedTypeNode(node)) return schemaOfType(node.type);
  if (ts.isTypeLiteralNode(node)) return schemaOfMembers(node.members);
  if (ts.isLiteralTypeNode(node))
    return { const: ts.isStringLiteral(node.literal) ? node.literal.text : null };
  const keyword = KEYWORDS[node.kind];
  if (!keyword) throw new Error(`The protocol's types have a ${ts.SyntaxKind[node.kind]}`);
  return keyword;
}

/** A later member overrides an earlier one, as an interface does its base's. */
function schemaOfMembers(members: readonly ts.TypeElement[]): SchemaObject {
  const signatures = members.filter(ts.isPropertySignature);
  const named = [...new Map(signatures.map((one) => [(one.name as ts.Identifier).text, one]))];
  const rest = members.find(ts.isIndexSignatureDeclaration);
  return {
    type: 'object',
    properties: Object.fromEntries(named.map(([name, { type }]) => [name, schemaOfType(type!)])),
    required: named.filter(([, { questionToken }]) => !questionToken).map(([name]) => name),
    additionalProperties: rest ? schemaOfType(rest.type) : false,
  };
}

/** A schema for each of the protocol's names. */
export function deriveSchemas(declarations: string): Record<string, SchemaObject> {
  const file = ts.createSourceFile('protocol.d.ts', declarations, ts.ScriptTarget.Latest);
  const { statements } = file.statements.find(ts.isModuleDeclaration)!.body as ts.ModuleBlock;
  const interfaces = new Map(
    statements.filter(ts.isInterfaceDeclaration).map((one) => [one.name.text, one]),
  );
  const membersOf = (name: string): ts.TypeElement[] => {
    const { heritageClauses, members } = interfaces.get(name)!;
    const base = heritageClauses?.[0]?.types[0]?.expression as ts.Identifier | undefined;
    return [...(base ? membersOf(base.text) : []), ...members];
  };
  const aliases = statements.filter(ts.isTypeAliasDeclaration);
  return Object.fromEntries([
    ...[...interfaces.keys()].map((name) => [name, schemaOfMembers(membersOf(name))] as const),
    ...aliases.map(({ name, type }) => [name.text, schemaOfType(type)] as const),
  ]);
}
