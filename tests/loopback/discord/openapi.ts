import { readFileSync } from "node:fs";
import { Ajv2020 } from "ajv/dist/2020.js";
import { invalid } from "./refusal.ts";

/** Checks request bodies against Discord's own OpenAPI file. The rules written here are stricter in most places. */
export function openApiCheck(file: string) {
  const spec = JSON.parse(readFileSync(file, "utf8"));
  const ajv = new Ajv2020({ strict: false, validateFormats: false, validateSchema: false, inlineRefs: false });
  ajv.addSchema(spec, "discord");
  const validator = (route: string) => {
    const [method = "", path = ""] = route.split(" ");
    if (!spec.paths[path]?.[method.toLowerCase()]?.requestBody) return undefined;
    const pointer = `${encodeURIComponent(path.replaceAll("/", "~1"))}/${method.toLowerCase()}`;
    return ajv.getSchema(`discord#/paths/${pointer}/requestBody/content/application~1json/schema`);
  };
  // Compiling this one at its first use would take a part of the 3 s that an acknowledgement has.
  validator("POST /interactions/{interaction_id}/{interaction_token}/callback");
  return (route: string, body: unknown) => {
    const validate = validator(route);
    if (validate && !validate(body)) throw invalid(["openapi"], ajv.errorsText(validate.errors).slice(0, 500));
  };
}
