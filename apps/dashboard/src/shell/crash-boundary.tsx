import { messageOf } from "@gridfold/spec";
import { TriangleAlert } from "lucide-react";
import { Component, type ReactNode } from "react";
import { Empty } from "../ui/states.js";

interface Props {
  location: string;
  children: ReactNode;
}

interface State {
  location?: string;
  crash?: string;
}

/** Keeps the navigation alive when a page throws, as it does when an upgrade has replaced its code. */
export class CrashBoundary extends Component<Props, State> {
  override state: State = {};

  static getDerivedStateFromError(error: unknown): State {
    return { crash: messageOf(error) };
  }

  static getDerivedStateFromProps({ location }: Props, state: State): State {
    return location === state.location ? state : { location, crash: undefined };
  }

  override render() {
    if (this.state.crash === undefined) return this.props.children;
    return (
      <Empty
        icon={TriangleAlert}
        title="This page could not be shown"
        action={
          <button className="button" onClick={() => location.reload()}>
            Reload
          </button>
        }
      >
        {this.state.crash}
      </Empty>
    );
  }
}
