interface Shown {
  text: string;
  buttons: { id: string; label: string }[];
  files: { name: string; bytes: Uint8Array }[];
  ephemeral: boolean;
}

/** What the bot answered to a command, a click or a form. Messages that come later are added to it. */
export class Answered<Member, Channel, Message extends Shown, Modal> {
  ackMs = Number.NaN;
  messages: Message[] = [];
  modal?: Modal;

  constructor(
    readonly by: Member,
    readonly channel: Channel,
    /** The message whose button was clicked. */
    readonly source?: Message,
  ) {}

  get text() {
    return this.messages.map((message) => message.text).join("\n");
  }

  get buttons() {
    return this.messages.flatMap((message) => message.buttons);
  }

  get files() {
    return this.messages.flatMap((message) => message.files);
  }

  get ephemeral() {
    return this.messages.every((message) => message.ephemeral);
  }
}
