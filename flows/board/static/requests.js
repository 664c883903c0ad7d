// Requests to the board. A change is repeated with one key until it is answered, so it is stored once.
const WAIT_MS = 60000;

export class Refused extends Error {
  constructor(sentence, status) {
    super(sentence);
    this.status = status;
  }
}

export function newKey() {
  return [...crypto.getRandomValues(new Uint8Array(16))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
}

export async function request(method, address, { body, key, waitMs = WAIT_MS } = {}) {
  const headers = { ...(body && { "Content-Type": "application/json" }), ...(key && { "Idempotency-Key": key }) };
  const response = await fetch(address, { method, headers, body: body && JSON.stringify(body), signal: AbortSignal.timeout(waitMs) });
  const isJson = response.headers.get("Content-Type")?.includes("json");
  // An error that is not JSON comes from a proxy, which may have passed the request on.
  if (!response.ok) throw isJson ? new Refused((await response.json()).error, response.status) : new Error(response.statusText);
  return isJson ? response.json() : response.text();
}

export async function send(method, address, body, key = newKey()) {
  for (let attempt = 0; attempt < 4; attempt++) {
    try {
      return await request(method, address, { body, key });
    } catch (error) {
      if (error instanceof Refused) throw error;
      await new Promise((resolve) => setTimeout(resolve, 500));
    }
  }
  throw new Error("DAX does not answer, so this may not be stored. Press the same button again; it will not count twice.");
}
