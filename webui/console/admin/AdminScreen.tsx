export function AdminScreen() {
  return null;
}
export const mayAdminister = () => true;
