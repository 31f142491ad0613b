// C++ that is written for a native simulator, in Chromium, with links to a package in Rust and to one in C.

import assert from "node:assert/strict";
import { after, test } from "node:test";

import { assembly, guests, packagePage, schedule } from "./scenarios.js";

const { open, call, close } = await packagePage();
after(close);

const link = (kind, owner, client, more = "") =>
  `<Link xsi:type="LinkBase:${kind}Link"><OwnerPath>${owner}</OwnerPath><ClientPath>${client}</ClientPath>${more}</Link>`;

for (const issue of ["2020", "2025"]) {
  test(`the interfaces of ${issue} pass their checks from inside`, async () => {
    await open({ ...guests("blocks", `native-${issue}`), "rig.smpasb": assembly({ Checker: "native::Checker" }) });
    await call("run", "1s");
    assert.equal(await call("get", "/Rig/Checker.failed"), 0);
    assert.ok((await call("get", "/Rig/Checker.passed")) > 0);
  });

  test(`a model of ${issue} feeds Rust, and its exception is caught in C`, async () => {
    const models = { Battery: "native::Battery", Load: "probe_c::Load", Gain: "blocks::Affine" };
    const links =
      link("Interface", "Load", "Battery", "<Reference>bus</Reference>") + link("Field", "Battery.charge", "Gain.u");
    await open({
      ...guests("blocks", "probe-c", `native-${issue}`),
      "rig.smpasb": assembly(models, links),
      "rig.smpsed": schedule(["/Rig/Load.Careful"], "PT3.5S"),
    });
    await call("run", "3.5s");
    // The load draws 1 of the battery's 10 in each second.
    assert.equal(await call("get", "/Rig/Gain.u"), 10 - 3);
    assert.equal(await call("get", "/Rig/Load.text"), "cannot draw -1");
  });
}
