import { ArrowLeft, ArrowRight, GripVertical, X } from "lucide-react";
import { type PointerEvent, useState } from "react";
import { IconButton } from "../ui/Button";
import { useNames } from "./names";
import { text } from "./strings";

interface ArrangerProps {
  tiles: string[];
  onMove: (id: string, target: string | undefined) => void;
  onRemove: (id: string) => void;
}

const tileUnder = ({ clientX, clientY }: PointerEvent) =>
  document.elementFromPoint(clientX, clientY)?.closest<HTMLElement>("[data-tile]")?.dataset["tile"];

/** A page's tiles, without their controls, so that arranging never transmits. */
export function Arranger({ tiles, onMove, onRemove }: ArrangerProps) {
  const names = useNames(tiles);
  const [drag, setDrag] = useState<{ id: string; over?: string } | null>(null);
  return tiles.map((id, index) => (
    <article
      key={id}
      className="tile tile-loose"
      aria-label={names[index]}
      data-tile={id}
      data-dragged={drag?.id === id}
      data-target={drag?.over === id && drag.id !== id}
    >
      <div
        className="tile-grip"
        onPointerDown={(event) => {
          if (event.button !== 0) return;
          event.currentTarget.setPointerCapture(event.pointerId);
          setDrag({ id });
        }}
        onPointerMove={(event) => drag && setDrag({ id, over: tileUnder(event) })}
        onPointerUp={(event) => drag && onMove(id, tileUnder(event))}
        onLostPointerCapture={() => setDrag(null)}
      >
        <GripVertical />
        <bdi className="clip">{names[index]}</bdi>
      </div>
      <div className="tile-row">
        <IconButton
          look="plain"
          icon={ArrowLeft}
          label={text.pages.earlier}
          onClick={() => onMove(id, tiles[index - 1])}
        />
        <IconButton
          look="plain"
          icon={ArrowRight}
          label={text.pages.later}
          onClick={() => onMove(id, tiles[index + 1])}
        />
        <span className="grow muted" aria-live="polite">
          {text.pages.place(index + 1)}
        </span>
        <IconButton icon={X} label={text.pages.takeOff} onClick={() => onRemove(id)} />
      </div>
    </article>
  ));
}
