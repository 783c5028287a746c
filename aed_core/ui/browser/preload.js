// Once the visitor's first page is drawn, load the scripts that the other pages will want, one in each pause.
(async function preload() {
  if (window.isPreloading) return;
  window.isPreloading = true;
  const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
  const isBusy = () => document.querySelector('[data-test-script-state="running"], [aria-busy="true"], .previewing');
  for (const address of window.scriptsToPreload) {
    while (isBusy()) await pause(1500);
    await import(new URL(address, document.baseURI)).catch(() => {});
    await pause(20);
  }
})();
