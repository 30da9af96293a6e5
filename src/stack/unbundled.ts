// Viewstack reads its skins, widgets and catalogs from the files around its code, so it cannot run from a bundle.
// Each entry point imports this first, before one of the libraries can fail there with a message that says less.

if (!/\/unbundled\.[jt]s(\?|$)/.test(import.meta.url ?? '')) {
  throw new Error(
    'Viewstack has been bundled into this file, away from its skins, widgets and catalogs.\n' +
      "Bundle only the app's own code, and deploy node_modules beside it. With esbuild:\n" +
      '  esbuild main.ts --bundle --platform=node --format=esm --packages=external --outfile=server.js',
  );
}

export {};
