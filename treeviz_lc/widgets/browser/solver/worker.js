import { Fit } from "./fit.js";
import { skeletonsOf } from "./skeletons.js";
