export function NetworkScreen() {
  return null;
}
