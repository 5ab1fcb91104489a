import { render } from "preact";

import { App } from "./app/App";
import { startRouter } from "./app/router";
import { start } from "./app/start";

startRouter();
void start();
const root = document.getElementById("console");
if (root) render(<App />, root);
