import assert from "node:assert/strict";
import { click, colours, settled, until } from "./browser.js";

/** Takes every sample to a result with all its figures drawn. `check` may look at each. */
export async function everySample(page, check = async () => undefined) {
  await page.getByText("Parkinsonian rest").waitFor();
  const count = await page.locator(".samples button").count();
  assert.ok(count >= 13);
  for (let index = 0; index < count; index++) {
    await page.locator(".samples button").nth(index).click();
    await settled(page);
    assert.ok((await page.locator("[data-card]").count()) > 0);
    for (const canvas of await page.locator("figure canvas").all())
      await until(async () => (await colours(canvas)) > 8);
    assert.equal(await page.getByRole("alert").count(), 0);
    await check(index);
    await click(page, "Rolandic");
  }
}
