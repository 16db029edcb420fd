/** Paths are from the repository's root, where `make mutate` runs. */
module.exports = {
  mutate: ['core/lane/**/*.ts'],
  // Jest would load every file again for each mutant. Mocha loads them once, and the tests take far less than that.
  testRunner: 'mocha',
  mochaOptions: {
    spec: ['test/core/lane/*.test.ts'],
    require: ['tsx/cjs', './test/mutation/jest-globals.js'],
  },
  coverageAnalysis: 'perTest',
  ignorePatterns: ['/*', '!/core', '!/test', '/test/*', '!/test/core', '!/test/mutation'],
  thresholds: { high: 95, low: 90, break: 90 },
  reporters: ['clear-text', 'progress', 'html'],
  clearTextReporter: { reportTests: false, logTests: false },
  // A busy machine must not pass for an endless loop, which counts as a kill.
  timeoutMS: 30_000,
  tempDirName: '.stryker/sandboxes',
  incrementalFile: '.stryker/incremental.json',
  htmlReporter: { fileName: '.stryker/report.html' },
};
