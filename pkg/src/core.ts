/** The bare WebAssembly bindings, for the page's recording worker. They change without notice. */

export * from "../generated/core.js";
