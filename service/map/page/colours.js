export const CATEGORY = { A: "#2b7bba", B: "#35874b", C: "#c4820a", D: "#b93a32" };
export const SURFACE = {
  sea: "#7db4da", water: "#bfdaea", desert: "#e6cc8a", open: "#dfe3b6", forest: "#9cc58a", built: "#a79f99", unknown: "#e9d5ef",
};
export const INK = "#1d2b3a";
export const CREST = "#7b3294";
export const SITE = "#e0245e";
export const NEIGHBOUR = "#f07f13";
export const PLANNED = "#0a8f9c";
export const COVERAGE = { dem: "#8a6d3b", buildings: "#5b3fa8", landcover: "#35874b" };
export const RAMP = ["#3b8fd4", "#4fb39a", "#e8c53a", "#ee8433", "#b52a3c"];

/** The colour of a value, given the limits between colours. */
export const graded = (value, limits) => RAMP[limits.filter((limit) => value >= limit).length];
