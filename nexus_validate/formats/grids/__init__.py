"""The numbers, headings, titles and sums in a grid."""
