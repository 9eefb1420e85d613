// A client of the generated types. `make typescript` compiles it.
import createClient from "openapi-fetch";
import type { components, paths } from "./api";

type Request = components["schemas"]["AssessmentRequest"];

const api = createClient<paths>({ baseUrl: "http://127.0.0.1:8000" });

async function assess(stock: string, body: Request) {
  const job = await api.POST("/v1/stocks/{stock}/assessments", {
    params: { path: { stock }, header: { Prefer: "wait=60" } },
    body,
  });
  if (job.error) throw new Error(job.error.detail);
  if (!("id" in job.data)) throw new Error("It was only validated.");
  const result = await api.GET("/v1/assessments/{id}/result", { params: { path: { id: job.data.id } } });
  if (result.error) throw new Error(result.error.detail);
  return { id: job.data.id, result: result.data };
}

export async function quota(stock: string): Promise<number | null | undefined> {
  const fit = await assess(stock, {
    method: "biomass_dynamics",
    catch: "fishery.catch",
    indices: [{ values: "fishery.cpue" }],
    parameters: { r: { prior: "lognormal", median: 0.3, sigma: 0.5 } },
    estimator: { type: "mcmc" },
  });
  const { result } = await assess(stock, { method: "risk", source: fit.id });
  if (result.method !== "risk" || result.diagnostics.verdict === "fail") return null;
  return result.tables.quotas?.[0].catch;
}

// @ts-expect-error: a misspelt model does not compile.
export const misspelt: Request = { method: "biomass_dynamics", catch: "a.b", indices: [], model: "shaefer" };
