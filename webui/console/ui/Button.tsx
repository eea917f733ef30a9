import type { LucideIcon } from "lucide-react";
import type { ComponentProps } from "react";

interface ButtonProps extends ComponentProps<"button"> {
  icon?: LucideIcon;
  /** `primary` for the one expected action, `danger` for what ends or removes, `quiet` for no frame. */
  look?: "plain" | "primary" | "good" | "danger" | "quiet";
}

export function Button({ icon: Icon, look = "plain", children, ...rest }: ButtonProps) {
  return (
    <button type="button" data-look={look} {...rest}>
      {Icon && <Icon />}
      {children}
    </button>
  );
}

export function IconButton({ label, ...rest }: ButtonProps & { icon: LucideIcon; label: string }) {
  return <Button look="quiet" aria-label={label} title={label} data-square {...rest} />;
}
