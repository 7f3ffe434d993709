import { language, say } from "./say.js";

const latest = new Map();

// The server's reply, or null if a newer call of the same job has been made since.
export async function call(job, given = {}) {
  const ticket = Symbol(job);
  latest.set(job, ticket);
  let reply;
  try {
    const response = await fetch(`call/${job}`, { method: "POST", body: JSON.stringify({ ...given, language }) });
    reply = { status: response.status, ...(await response.json()) };
  } catch {
    const message = say("The studio has stopped. Copy your text, and run sysrel serve again.");
    reply = { problems: [{ message }], isOffline: true };
  }
  return latest.get(job) === ticket && !reply.superseded ? reply : null;
}

export function forget(...jobs) {
  for (const job of jobs) latest.delete(job);
}

export function wording(problems, most = 4) {
  const lines = problems.slice(0, most).map(({ message }) => message[0].toUpperCase() + message.slice(1));
  if (problems.length > most) lines.push(say("And {count} more.", { count: problems.length - most }));
  return lines.join("\n");
}
