import { type SurveyRecipe, TypeSampler } from "../infer/type_sampler.ts";
import { useAllTypes } from "../types/all_types.ts";

export function makeTask(recipe: SurveyRecipe): TypeSampler {
  useAllTypes();
  return new TypeSampler(recipe);
}
