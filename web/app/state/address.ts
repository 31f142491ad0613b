/** The address of a result: `?for=10s&set=PATH=VALUE&print=PATH`. */

export interface Address {
  /** Whether it opens the satellite in place of the site's own scenario. */
  satellite: boolean;
  for?: string;
  /** Each is `PATH=VALUE`. */
  set: string[];
  print: string[];
}

export function parseAddress(search: string): Address {
  const query = new URLSearchParams(search);
  return {
    satellite: query.get("scenario") === "satellite",
    for: query.get("for") ?? undefined,
    set: query.getAll("set"),
    print: query.getAll("print"),
  };
}

/** The link to this page with that address. Slashes and equals signs stay readable. */
export function linkTo(address: Address): string {
  const pair = (key: string) => (value: string) =>
    `${key}=${encodeURIComponent(value).replaceAll("%2F", "/").replaceAll("%3D", "=")}`;
  const link = new URL(location.href);
  link.hash = "";
  link.search = [
    ...(address.satellite ? ["scenario=satellite"] : []),
    ...(address.for === undefined ? [] : [pair("for")(address.for)]),
    ...address.set.map(pair("set")),
    ...address.print.map(pair("print")),
  ].join("&");
  return link.href;
}

export function parseAssignment(text: string): [path: string, value: string] {
  const at = text.indexOf("=");
  if (at < 1) throw new Error(`error: the address has \`set=${text}\`, which is not of the form set=PATH=VALUE`);
  return [text.slice(0, at), text.slice(at + 1)];
}
