import { Component, type ReactNode } from "react";
import { Banner } from "./Notice";
import { common } from "./strings";

/** Keeps a fault in one part of the page from taking down the others. */
export class Guard extends Component<{ children: ReactNode }, { failed: boolean }> {
  override state = { failed: false };

  static getDerivedStateFromError() {
    return { failed: true };
  }

  override componentDidCatch(error: unknown) {
    reportError(error);
  }

  override render() {
    if (!this.state.failed) return this.props.children;
    return (
      <Banner problem={common.crashed} action={{ label: common.retry, run: () => this.setState({ failed: false }) }} />
    );
  }
}
