// Goes on from a page that was split to the part that has the link's heading, or else to the main part.

const parts = [...document.querySelectorAll("a[data-anchors]")];
const hasHeading = (part) => part.dataset.anchors.split(" ").some((id) => location.hash === `#${encodeURI(id)}`);

location.replace((parts.find(hasHeading) || parts[0]).href + location.hash);
