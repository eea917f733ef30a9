export function EmergencyBanner() {
  return null;
}
