import { PageHead } from "../ui/page.js";
import { useCategories } from "./categories.js";
import { DataStep } from "./data-step.js";
import { StartStep } from "./start-step.js";
import { TargetStep } from "./target-step.js";
import { useRequest } from "./use-request.js";
import { useSource } from "./use-source.js";

export default function FitPage() {
  const source = useSource();
  const request = useRequest(source.dataset);
  const categories = useCategories(source, request.target);
  return (
    <div className="stack narrow-page">
      <PageHead title="Fit a model">
        From a table to a model that predicts one of its columns.
      </PageHead>
      <DataStep source={source} />
      <TargetStep {...{ source, request, categories }} />
      <StartStep request={request} mustWait={categories.isOpen} />
    </div>
  );
}
