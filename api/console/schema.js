// Finding a field's schema in the OpenAPI document, for its description and type.

let schemas = {};

export function useSchemas(openapi) {
  schemas = openapi.components.schemas;
}

export const scenarioSchema = { $ref: "/Scenario" };

/** The plain schemas that a value may follow, through references and unions. */
function alternatives(schema, value) {
  if (!schema) return [];
  if (schema.$ref) return alternatives(schemas[schema.$ref.split("/").pop()], value);
  const tagged = schema.discriminator?.mapping?.[value?.[schema.discriminator.propertyName]];
  if (typeof tagged === "string") return alternatives({ $ref: tagged }, value);
  const union = schema.oneOf ?? schema.anyOf;
  return union ? union.flatMap((member) => alternatives(member, value)) : [schema];
}

export function childSchema(schema, value, key) {
  const isScenario = typeof value.kind === "string"; // a study's step holds one under no schema of its own
  const children = alternatives(isScenario ? scenarioSchema : schema, value).map((each) =>
    Array.isArray(value) ? (each.prefixItems?.[key] ?? each.items) : (each.properties?.[key] ?? each.additionalProperties),
  );
  return children.find((child) => child && child !== true);
}

/** Whether what is typed here can only be text, so that a name such as 2020 stays one. */
export function isTextOnly(schema, value) {
  const types = alternatives(schema, value).map((each) => each.type).filter((type) => type !== "null");
  return types.length ? types.every((type) => type === "string") : typeof value === "string";
}
