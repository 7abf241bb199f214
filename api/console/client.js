// Calls to the API, with the key if there is one.

export class Problem extends Error {
  constructor(status, document) {
    super(document.detail ?? `The service answered with status ${status}.`);
    this.status = status;
    this.errors = document.errors ?? [];
  }

  get isPassing() {
    return this.status === 0 || this.status >= 502;
  }
}

export const key = {
  get: () => sessionStorage.getItem("key"),
  set: (value) => sessionStorage.setItem("key", value),
};

export async function call(path, options = {}) {
  const headers = new Headers(key.get() ? { "X-API-Key": key.get() } : {});
  const reply = await fetch(path, { ...options, headers }).catch(() => {
    throw new Problem(0, { detail: "The service does not answer." });
  });
  if (!reply.ok) throw new Problem(reply.status, await reply.json().catch(() => ({})));
  return reply;
}

export const get = async (path) => (await call(path)).json();
export const getBlob = async (path) => (await call(path)).blob();
export const post = async (path, body) => (await call(path, { method: "POST", body })).json();

export async function uploadDataset(file) {
  return { dataset: (await post(`/v1/datasets?name=${encodeURIComponent(file.name)}`, file)).id };
}

/** Call `step` again and again while it returns true, riding out a restart of the service. */
export async function poll(signal, everyMs, step) {
  while (!signal.aborted) {
    try {
      if (!(await step())) return;
    } catch (error) {
      if (!error.isPassing) throw error;
    }
    await new Promise((resume) => setTimeout(resume, everyMs));
  }
}

export const isActive = (run) => run.status === "queued" || run.status === "running";
