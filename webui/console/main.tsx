import "./ui/base.css";
import { createRoot } from "react-dom/client";
import { App } from "./app/App";
import { acceptSignInLinks } from "./session/session";

acceptSignInLinks();
const root = document.getElementById("root");
if (root) createRoot(root).render(<App />);
