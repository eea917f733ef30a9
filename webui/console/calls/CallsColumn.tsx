export function CallsColumn() {
  return null;
}
