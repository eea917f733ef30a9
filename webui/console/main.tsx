import "./ui/tokens.css";
import "./ui/base.css";
import "./ui/components.css";
import { createRoot } from "react-dom/client";
import { App } from "./app/App";
import { followAppearance } from "./app/appearance";
import { startSession } from "./session/session";

followAppearance();
startSession();
const root = document.getElementById("root");
if (root) createRoot(root).render(<App />);
