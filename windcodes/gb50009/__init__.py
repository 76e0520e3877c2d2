"""GB 50009-2012, Load code for the design of building structures, chapter 8 and appendix E."""
