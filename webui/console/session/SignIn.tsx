export function SignIn() {
  return <main className="sign-in" />;
}
