import { expect, test, vi } from "vitest";
import { keepConnected } from "./reconnect";

test("a silent link is reported within three seconds, and tried again for ever", async () => {
  vi.useFakeTimers();
  const stop = new AbortController();
  const onDown = vi.fn();
  const attempt = vi.fn((): Promise<void> => Promise.reject(new Error("refused")));
  const fallSilent = (signal: AbortSignal, alive: () => void) => {
    alive();
    return new Promise<void>((resolve) => signal.addEventListener("abort", () => resolve()));
  };
  void keepConnected(stop.signal, vi.fn<typeof fallSilent>(attempt).mockImplementationOnce(fallSilent), onDown);

  await vi.advanceTimersByTimeAsync(2000);
  expect(onDown).not.toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(900);
  expect(onDown).toHaveBeenCalled();
  await vi.advanceTimersByTimeAsync(3_600_000);
  attempt.mockClear();
  await vi.advanceTimersByTimeAsync(2000);
  expect(attempt).toHaveBeenCalledOnce();
  stop.abort();
  await vi.advanceTimersByTimeAsync(60_000);
  expect(attempt).toHaveBeenCalledOnce();
});
