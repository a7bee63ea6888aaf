project:
  type: website
  output-dir: _docs

website:
  title: socialgraph
  search: true
  page-navigation: true
  navbar:
    background: light
    search: true
  sidebar:
    style: floating
    collapse-level: 1
    contents:
      - text: Overview
        href: index.ipynb
      - section: Tutorials
        contents: tutorials/*.ipynb
      - section: Look-up
        contents: reference/*.ipynb
      - section: Core
        contents: 1_core/*.ipynb
      - section: Files
        contents: 2_files/*.ipynb
      - section: Analysis
        contents: 3_analysis/*.ipynb
      - section: The paper's methods
        contents: 4_paper/*.ipynb
      - section: Twins
        contents: 5_twins/*.ipynb
      - section: Models
        contents: 6_models/*.ipynb
      - section: Reports
        contents: 7_reports/*.ipynb
      - section: Scale
        contents: 8_scale/*.ipynb
      - section: Interface
        contents: 9_interface/*.ipynb

format:
  html:
    theme: litera
    css: styles.css
    toc: true
    html-math-method: mathml
