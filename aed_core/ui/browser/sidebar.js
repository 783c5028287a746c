// Streamlit folds its sidebar on phones only; on a tablet it would leave too little room for the map.
(function collapseSidebar() {
  const narrowestWithSidebar = 1050; // pixels
  // Streamlit notes here that the visitor has opened or shut it, and then it is theirs to keep.
  const chosen = Object.keys(localStorage).some((key) => key.startsWith("stSidebarCollapsed"));
  if (window.sidebarCollapsed || chosen || innerWidth >= narrowestWithSidebar) return;
  const button = document.querySelector('[data-testid="stSidebarCollapseButton"] button');
  if (!button) return void setTimeout(collapseSidebar, 30);
  window.sidebarCollapsed = true;
  if (button.ariaExpanded === "true") button.click();
})();
