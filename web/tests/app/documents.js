// Small SMDL documents.

const XSI = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"';
const SMDL = "http://www.ecss.nl/smp/2025/Smdl";

export const model = (name, implementation, body = "") =>
  `<Model Name="${name}" Container="children" Implementation="${implementation}">${body}</Model>`;

export const value = (field, number) =>
  `<FieldValue xsi:type="Types:Float64Value" Field="${field}" Value="${number}"/>`;

export const link = (kind, owner, client) =>
  `<Link xsi:type="LinkBase:${kind}Link"><OwnerPath>${owner}</OwnerPath><ClientPath>${client}</ClientPath></Link>`;

/** An assembly whose root is the group `/Rig`. Its parts stand one to a line, from line 3 on. */
export function assembly(...parts) {
  return `<Assembly:Assembly Id="Rig" Name="Rig" xmlns:Assembly="${SMDL}/Assembly" xmlns:LinkBase="${SMDL}/LinkBase" xmlns:Types="http://www.ecss.nl/smp/2019/Core/Types" ${XSI}>
<Model Name="Rig" Implementation="blocks::Group">
${parts.join("\n")}
</Model>
</Assembly:Assembly>`;
}

/** A schedule that triggers these entry points each second, from time zero on. */
export function schedule(entryPoints) {
  const trigger = (path, at) =>
    `<Activity xsi:type="Schedule:Trigger" Id="a${at}" Name="a${at}"><EntryPoint>${path}</EntryPoint></Activity>`;
  return `<Schedule:Schedule Id="S" Name="S" xmlns:Schedule="${SMDL}/Schedule" xmlns:xlink="http://www.w3.org/1999/xlink" ${XSI}>
<Task Id="T" Name="T">${entryPoints.map(trigger).join("\n")}</Task>
<Event xsi:type="Schedule:SimulationEvent" Id="E" Name="E" SimulationTime="PT0S" CycleTime="PT1S" RepeatCount="-1">
<Task xlink:title="T" xlink:href="#T"/></Event>
</Schedule:Schedule>`;
}

/** After n instants `Counter.count` is n, `Sum.total` is 1.5 n, and `Second.y` is 2 (3 · 4 + 1) = 26. */
export const RIG = {
  "rig.smpasb": assembly(
    model("Counter", "blocks::Counter"),
    model("First", "blocks::Affine", value("gain", 3) + value("u", 4) + value("offset", 1)),
    model("Second", "blocks::Affine", value("gain", 2)),
    model("Pulse", "blocks::Pulse", value("value", 1.5)),
    model("Sum", "blocks::Sum"),
    link("Field", "First.y", "Second.u"),
    link("Event", "Pulse.fired", "Sum.add"),
  ),
  "rig.smpsed": schedule(["/Rig/Counter.Count", "/Rig/First.Step", "/Rig/Second.Step", "/Rig/Pulse.Fire"]),
};
