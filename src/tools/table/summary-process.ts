import { answerParent } from "../../sandbox/subprocess.ts";
import type { TableRequest } from "./statistics.ts";
import { summarise } from "./summary.ts";

answerParent(async ({ file, question }: TableRequest) => summarise(file, question));
