"""Annual series as the World Bank, the UN, the FAO, the IMF and DBnomics give them to download."""
