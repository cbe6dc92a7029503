import { PermissionsBitField, type PermissionsString } from "discord.js";

/** Everything that the bot needs, under the names that Discord's settings show. */
const NEEDED = [
  ["ViewChannel", "View Channel"],
  ["SendMessages", "Send Messages"],
  ["SendMessagesInThreads", "Send Messages in Threads"],
  ["CreatePublicThreads", "Create Public Threads"],
  ["EmbedLinks", "Embed Links"],
  ["AttachFiles", "Attach Files"],
  ["ReadMessageHistory", "Read Message History"],
  ["ManageWebhooks", "Manage Webhooks"],
] as const;

export function inviteUrl(applicationId: string): string {
  const query = new URLSearchParams({
    client_id: applicationId,
    scope: "bot applications.commands",
    permissions: String(PermissionsBitField.resolve(NEEDED.map(([flag]) => flag))),
  });
  return `https://discord.com/oauth2/authorize?${query}`;
}

export function missingPermissions(held: Readonly<PermissionsBitField>, unneeded?: PermissionsString): string[] {
  return NEEDED.filter(([flag]) => flag !== unneeded && !held.has(flag)).map(([, label]) => label);
}
