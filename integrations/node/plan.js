// node plan.js REQUEST.json [--job KEY]: solves a request and prints the response as JSON.
import { readFileSync } from "node:fs";
import { parseArgs } from "node:util";

import { connect, faultsOf, readRequest } from "./coevo.js";

async function solveAsJob(service, request, key) {
  let { job } = await service.call("SubmitJob", { request, idempotency_key: key });
  for await ({ job } of service.stream("WatchJob", { id: job.id })) {
    console.error(job.id, job.state, job.response?.objective ?? "");
  }
  if (!job.response) throw new Error(job.error || "the job ended without a plan");
  return job.response;
}

async function main() {
  const { values, positionals } = parseArgs({
    options: { job: { type: "string" } },
    allowPositionals: true,
  });
  if (positionals.length !== 1) throw new Error("usage: node plan.js REQUEST.json [--job KEY]");
  const text = readFileSync(positionals[0], "utf8").replace(/^\uFEFF/, "");
  const request = readRequest(JSON.parse(text));
  const service = connect({
    address: process.env.COEVO_SERVER,
    token: process.env.COEVO_TOKEN,
    caCert: process.env.COEVO_CA_CERT,
    clientCert: process.env.COEVO_CLIENT_CERT,
    clientKey: process.env.COEVO_CLIENT_KEY,
  });
  try {
    const response = values.job
      ? await solveAsJob(service, request, values.job)
      : await service.call("Solve", request);
    console.log(JSON.stringify(response, null, 2));
  } finally {
    service.close();
  }
}

main().catch((error) => {
  const faults = faultsOf(error);
  for (const { field, description } of faults) console.error(`${field}: ${description}`);
  if (faults.length === 0) console.error(error.message);
  process.exitCode = 1;
});
