// Calls the service through the generated TypeScript client: node caller.js URL KEY FORECAST.csv

import * as api from "./client";

// All that is used of Node, which saves installing its types.
declare const process: { argv: string[] };
declare function require(name: "node:fs"): { readFileSync(path: string): BlobPart };

const office = (prior: api.Distribution): api.DesignRequest => ({
  prior,
  workforce: {
    value: { kind: "gamma", shape: 4, scale: 1.5 },
    c1: { kind: "epidemic", harm: 12, susceptible: 0.9 },
  },
  preference: { kind: "capacity", headcount: 200, desks: 85 },
});

async function main(url: string, key: string, forecastFile: string): Promise<void> {
  const settings = new api.Configuration({ basePath: url, accessToken: key });
  const designs = new api.DesignsApi(settings);
  const jobs = new api.JobsApi(settings);
  const policies = new api.PoliciesApi(settings);

  const designRequest = office({
    kind: "mixture",
    components: [
      { weight: 2, distribution: { kind: "triangular", low: 0, mode: 6, high: 15 } },
      { weight: 1, distribution: { kind: "beta", alpha: 2, beta: 3, low: 10, high: 30 } },
    ],
  });
  const design = await designs.createDesign({ designRequest });
  console.log("design", design.method, design.value.toFixed(6));

  let job = await jobs.createJob({ designRequest });
  while (job.status === "queued" || job.status === "running") {
    job = await jobs.getJob({ id: job.id, wait: 10 });
  }
  console.log("job", job.status, (await jobs.getJobResult({ id: job.id })).value.toFixed(6));

  const policy = await policies.createPolicy({ policyRequest: { name: "HQ", job_id: job.id } });
  const announcement = await policies.announce({
    id: policy.id,
    occasion: "week 2, Monday",
    announcementRequest: { risk: 25 },
  });
  console.log("announcement", policy.request.prior.kind, announcement.posterior_mean.toFixed(6));

  const invalid = office({ kind: "uniform", low: 20, high: 5 });
  try {
    await designs.createDesign({ designRequest: invalid });
  } catch (error) {
    if (!(error instanceof api.ResponseError)) throw error;
    const problem = api.ProblemDetailsFromJSON(await error.response.json());
    console.log("error", problem.status, problem.errors[0].pointer);
  }

  const sweep = await designs.createSweep({ sweepRequest: { requests: [invalid, designRequest] } });
  const [failed, solved] = sweep.results;
  console.log("sweep", failed.error?.errors[0].pointer, solved.design?.value.toFixed(6));

  const body = new Blob([require("node:fs").readFileSync(forecastFile)]);
  const { prior } = await new api.PriorsApi(settings).readForecast({ body, horizon: 1 });
  if (prior.kind === "quantiles") console.log("forecast", prior.levels.length, prior.kind);

  await runOffice(settings, designRequest);
  await countSickLeave(settings, designRequest.preference);
}

async function runOffice(settings: api.Configuration, request: api.DesignRequest): Promise<void> {
  const offices = new api.OfficesApi(settings);
  const { id } = await offices.createOffice({
    officeRequest: {
      name: "HQ",
      timezone: "Europe/London",
      period: "week",
      risk_unit: "per 100,000",
      preference: request.preference,
      workforce: request.workforce,
      bands: { amber: 5, red: 40 },
      contact: "occupational health",
    },
  });
  const date = new Date("2026-01-14");
  await offices.putForecast({ id, date, forecastRequest: { prior: request.prior } });
  const sealed = await offices.sealPeriod({ id, date });
  console.log("sealed", sealed.start.toISOString().slice(0, 10));
  const notice = await offices.putNotice({ id, date, measurement: { risk: 17 } });
  const start = notice.start.toISOString().slice(0, 10);
  console.log("office", start, notice.label, notice.signal === null ? "exact" : "pooled");

  await offices.putAttendance({ id, date, attendanceRequest: { present: 76 } });
  const changed = await offices.changeOffice({ id, officeChanges: { _public: true } });
  const period = await offices.getPeriod({ id, date });
  console.log("period", period.prior?.kind, period.attendance?.length, changed.contact);
  const report = await offices.getReport({ id });
  console.log("report", report.attendance.fitted, report.verdict);
  console.log("public", (await new api.PublicApi(settings).getPublicNotice({ id })).label);
  const { entries } = await new api.PublicApi(settings).getRecord({ id });
  console.log("opened", entries.find((entry) => entry.opened)?.opened?.risk);
}

async function countSickLeave(settings: api.Configuration, preference: api.Preference): Promise<void> {
  const offices = new api.OfficesApi(settings);
  const { id } = await offices.createOffice({
    officeRequest: {
      name: "Annex",
      timezone: "Europe/London",
      period: "week",
      risk_unit: "per 100",
      preference,
      measure: { kind: "counts" },
    },
  });
  const [date, measurement] = [new Date("2026-01-14"), { cases: 6, out_of: 200 }];
  const range = (await offices.putNotice({ id, date, measurement })).risk_range;
  console.log("count", range && range.low < 3 && 3 < range.high ? "in range" : "out of range");
  const keyRequest: api.KeyRequest = { name: "Desks", role: "booking", offices: [id] };
  console.log("key", (await new api.KeysApi(settings).createKey({ keyRequest })).role);
}

main(process.argv[2], process.argv[3], process.argv[4]);
