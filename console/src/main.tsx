import { render } from "preact";

const root = document.getElementById("console");
if (root) render(<h1>{document.title}</h1>, root);
