import icon from "../icon.svg";
import { text } from "../strings";

export function Brand() {
  return (
    <h1 className="brand">
      <img src={icon} alt="" width={24} height={24} />
      {text.product} <span className="muted">{text.subtitle}</span>
    </h1>
  );
}
