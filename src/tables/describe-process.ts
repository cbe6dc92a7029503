import { answerParent } from "../sandbox/answer-parent.ts";
import { describeTables } from "./describe.ts";

answerParent(describeTables);
