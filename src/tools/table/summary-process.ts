import { answerParent } from "../../sandbox/answer-parent.ts";
import type { TableRequest } from "./statistics.ts";
import { summarise } from "./summary.ts";

answerParent(async ({ file, question }: TableRequest) => summarise(file, question));
