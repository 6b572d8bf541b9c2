// The calls of docs/guide/tutorial.md, through the types that openapi-typescript makes of its server's document.

import createClient from "openapi-fetch";

import { baseUrl } from "./server.js";
import type { components, paths } from "./tasks.js";

const client = createClient<paths>({ baseUrl });

function expect<T>(found: T, wanted: T): void {
  const [ours, theirs] = [found, wanted].map((it) => JSON.stringify(it));
  if (ours !== theirs) {
    throw new Error(`expected ${theirs}, but got ${ours}`);
  }
}

const tasks = [
  ["milk", "Buy milk", 1],
  ["rent", "Pay the rent", 3],
  ["bike", "Mend the bike", 2],
] as const;
for (const [taskId, title, priority] of tasks) {
  const { data } = await client.POST("/v1/tasks", { params: { query: { taskId } }, body: { title, priority } });
  expect([data?.name, data?.title, data?.priority], [`tasks/${taskId}`, title, priority]);
}

// @ts-expect-error: a Create needs a title.
const untitled = await client.POST("/v1/tasks", { body: { priority: 5 } });
expect(untitled.error?.error.message, "task.title: it is required");

const params = { path: { task: "milk" } };
const done = await client.PATCH("/v1/tasks/{task}", { params, body: { done: true } });
expect([done.data?.title, done.data?.done], ["Buy milk", true]);

const stale = await client.PATCH("/v1/tasks/{task}", { params, body: { priority: 9, etag: "an old one" } });
expect([stale.response.status, stale.error?.error.status], [409, "ABORTED"]);

const open: components["schemas"]["tasks.v1.Task"][] = [];
let pageToken: string | undefined;
do {
  const query = { filter: "done = false", orderBy: "priority desc", pageSize: 1, pageToken };
  const { data } = await client.GET("/v1/tasks", { params: { query } });
  expect(data?.tasks?.length, 1);
  open.push(...(data?.tasks ?? []));
  pageToken = data?.nextPageToken;
} while (pageToken);
expect(open.map((task) => task.name), ["tasks/rent", "tasks/bike"]);

const header = { "If-None-Match": done.response.headers.get("ETag") ?? "" };
expect((await client.GET("/v1/tasks/{task}", { params: { ...params, header } })).response.status, 304);

expect((await client.DELETE("/v1/tasks/{task}", { params })).data, {});
expect((await client.GET("/v1/tasks/{task}", { params })).error?.error.status, "NOT_FOUND");
console.log("the TypeScript client got the answers that the tutorial shows");
