import { EllipsisVertical, type LucideIcon } from "lucide-react";
import { type ReactNode, useId, useLayoutEffect, useRef, useState } from "react";
import { Button, IconButton } from "./Button";
import { moveFocus } from "./roving";

export interface MenuItem {
  label: string;
  icon?: LucideIcon;
  danger?: boolean;
  disabled?: boolean;
  run: () => unknown;
}

interface MenuProps {
  label: string;
  icon?: LucideIcon;
  /** `false` stands for an item that is not offered. */
  items: (MenuItem | false)[];
  /** The button's words. Without them it shows only its icon. */
  children?: ReactNode;
}

const MARGIN = 4;
const ENABLED = "[role=menuitem]:enabled";

function place(menu: HTMLElement, button: DOMRect) {
  const { width, height } = menu.getBoundingClientRect();
  const fitsBelow = button.bottom + height + 2 * MARGIN < innerHeight;
  menu.style.left = `${Math.max(MARGIN, button.right - width)}px`;
  menu.style.top = `${Math.max(MARGIN, fitsBelow ? button.bottom + MARGIN : button.top - height - MARGIN)}px`;
}

export function Menu({ label, icon, items, children }: MenuProps) {
  const id = useId();
  const [open, setOpen] = useState(false);
  const button = useRef<HTMLButtonElement>(null);
  const menu = useRef<HTMLDivElement>(null);
  useLayoutEffect(() => {
    if (!open || !menu.current || !button.current) return;
    place(menu.current, button.current.getBoundingClientRect());
    menu.current.querySelector<HTMLElement>(ENABLED)?.focus();
  }, [open]);
  const offered = items.filter((item) => item !== false);
  if (offered.length === 0) return null;
  const opener = { ref: button, popoverTarget: id, "aria-haspopup": "menu", "aria-expanded": open } as const;
  return (
    <>
      {children === undefined ? (
        <IconButton icon={icon ?? EllipsisVertical} label={label} {...opener} />
      ) : (
        <Button icon={icon} title={label} {...opener}>
          {children}
        </Button>
      )}
      <div
        ref={menu}
        id={id}
        className="menu"
        role="menu"
        aria-label={label}
        popover="auto"
        onToggle={(event) => setOpen(event.newState === "open")}
        onKeyDown={(event) => {
          if (event.key === "Tab") event.currentTarget.hidePopover();
          moveFocus(event, ENABLED, ["ArrowUp", "ArrowDown"]);
        }}
      >
        {open &&
          offered.map(({ label, icon, danger, disabled, run }, index) => (
            <Button
              key={index}
              role="menuitem"
              tabIndex={-1}
              icon={icon}
              look={danger ? "danger" : "quiet"}
              disabled={disabled}
              onClick={() => {
                menu.current?.hidePopover();
                run();
              }}
            >
              {label}
            </Button>
          ))}
      </div>
    </>
  );
}
