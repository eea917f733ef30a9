import icon from "../icon.svg";

export function Brand() {
  return (
    <h1 className="brand">
      <img src={icon} alt="" width={24} height={24} />
      r6dc
    </h1>
  );
}
