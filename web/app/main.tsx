/** Starts the app. */

import "uplot/dist/uPlot.min.css";
import "./styles/base.css";
import "./styles/frame.css";
import "./styles/tree.css";
import "./styles/panes.css";

import { render } from "preact";

import { Shell } from "./state/shell.ts";
import { App } from "./views/app.tsx";

const shell = new Shell();
const root = document.getElementById("app") ?? document.body;
root.replaceChildren();
render(<App shell={shell} />, root);
// The service then stops sampling for this page. One that the browser has kept, and shows again, must start anew.
addEventListener("pagehide", () => shell.leave());
addEventListener("pageshow", (event) => event.persisted && shell.isConsole && location.reload());
void shell.start(location.search);
