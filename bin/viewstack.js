#!/usr/bin/env node
// An old Node must get as far as the message, so this file has no new syntax and no static import.
const version = process.versions.node.split('.').map(Number);

if (version[0] < 22 || (version[0] === 22 && version[1] < 17)) {
  console.error(`viewstack: this is Node ${process.versions.node}, and Viewstack needs 22.17 or later.`);
  console.error('Upgrade Node, or run "npm install node@24" in your project: npx and npm scripts then use that one.');
  process.exitCode = 1;
} else {
  // Compiling is a tenth of the start. Node keeps its result among the temporary files.
  process.getBuiltinModule('node:module').enableCompileCache();
  import('#cli').then(
    (cli) => cli.main(process.argv.slice(2)),
    (error) => {
      console.error(`viewstack: cannot load the command: ${error.message}`);
      console.error('Install the package again. In a checkout of Viewstack, run "npm install" and "npm run build".');
      process.exitCode = 1;
    },
  );
}
