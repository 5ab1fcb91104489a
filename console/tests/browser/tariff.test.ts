import assert from "node:assert/strict";
import path from "node:path";

import { REPOSITORY } from "../support/server";
import { story } from "../support/story";

story("the calculator prices a trip by the names of its stations", async ({ as }) => {
  const tom = await as("tom", "/tariff/calculator");
  const { page } = tom;
  await page.getByLabel("Operator").selectOption("ns");
  await page.getByRole("combobox", { name: "From" }).fill("utrecht");
  await page.getByRole("combobox", { name: "To", exact: true }).fill("Amsterdam Centraal");
  await page.getByLabel("Check-in").fill("2024-03-05T08:00");
  await tom.sees(/Fare€7\.50.*Tue 5 Mar, 08:00.*39 tariff units in second class/);
  await page.getByLabel("Class").selectOption({ label: "First" });
  await tom.sees("39 tariff units in first class");
});

story("a draft is checked, mended, compared and simulated", async ({ as }) => {
  const tom = await as("tom", "/tariff/draft");
  await tom.button(/^Start from version/).click();
  const editor = tom.page.getByLabel("tariff.textproto");
  const text = await editor.inputValue();
  const check = async (rate: string) => {
    await editor.fill(text.replace(/per_km: "[\d.]+"/, `per_km: "${rate}"`));
    await tom.button("Check").click();
  };
  await check("dear");
  await tom.sees(/1 mistake.*tariff\.textproto:\d+/);
  assert.match(
    await editor.evaluate((area: HTMLTextAreaElement) =>
      area.value.slice(area.selectionStart, area.selectionEnd),
    ),
    /"dear"/,
  );
  await tom.inspect("draft-mistake");
  await check("0.259");
  await tom.sees("The draft has no mistakes");
  await tom.sees(/bus\.per_km.*"0\.259"/, tom.panel(/^What differs/));

  await tom.button("Simulate").click();
  await tom.sees(/Difference\+€\d/);
  await tom.sees(/Now €.*Under the draft €/, tom.panel("Revenue by day"));
  await tom.sees(/% more/, tom.panel(/^Riders by/));
  await tom.inspect("simulation");
  await tom.page.setViewportSize({ width: 375, height: 760 });
  await tom.inspect("simulation");

  await tom.button("Discard").click();
  const folder = tom.page.getByLabel("Choose a folder");
  await folder.setInputFiles(path.join(REPOSITORY, "tariffs/nl/rail"));
  await tom.sees("has no tariff.textproto");
  await folder.setInputFiles(path.join(REPOSITORY, "tariffs/nl"));
  await tom.sees("The draft has no mistakes");
});
