// Solves a small problem on a coordinator, with nothing from Stockade but its .proto files.
//
//     npm ci
//     node solve.js 127.0.0.1:50051
//
// STOCKADE_TOKEN holds a bearer token, and STOCKADE_TLS_CA the path of an authority to trust.

import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import grpc from "@grpc/grpc-js";
import loader from "@grpc/proto-loader";

const problem = {
  name: "three depots",
  supply: {
    lost_sale_cost: 20,
    facilities: [
      { id: "north", capacity: [60] },
      { id: "centre", capacity: [100] },
      { id: "south", capacity: [40] },
    ],
    customers: [
      { id: "hill", demand: [50], unit_costs: [1, 3, 6] },
      { id: "town", demand: [70], unit_costs: [4, 1, 4] },
      { id: "port", demand: [30], unit_costs: [7, 3, 1] },
    ],
  },
  protection: { budget: 1 },
  threat: { attack: { budget: 1 } },
};

const definition = loader.loadSync("stockade/v1/planner.proto", {
  includeDirs: [fileURLToPath(new URL("../../proto", import.meta.url))],
  keepCase: true,
  enums: String,
  longs: Number,
  defaults: true,
});
const { Planner } = grpc.loadPackageDefinition(definition).stockade.v1;

const { STOCKADE_TOKEN: token, STOCKADE_TLS_CA: authority } = process.env;
const planner = new Planner(
  process.argv[2] ?? "127.0.0.1:50051",
  authority ? grpc.credentials.createSsl(readFileSync(authority)) : grpc.credentials.createInsecure(),
  { "grpc.max_receive_message_length": -1 },
);
const metadata = new grpc.Metadata();
if (token) metadata.set("authorization", `Bearer ${token}`);

try {
  const submit = promisify(planner.SubmitJob.bind(planner));
  let { job } = await submit({ request: { problem }, request_id: randomUUID() }, metadata);
  for await ({ job } of planner.WatchJob({ id: job.id }, metadata)) {
    console.error(job.state, job.reason);
  }
  if (!job.result) throw new Error(`job ${job.id} has no result: ${job.reason || job.state}`);
  const { termination, objective, plan, worst_case } = job.result;
  const protect = plan.protect.map((site) => site.id);
  console.log(JSON.stringify({ termination, objective, protect, attacked: worst_case?.failed }));
} catch (error) {
  console.error(`error: ${error.message}`);
  process.exitCode = 1;
} finally {
  planner.close();
}
