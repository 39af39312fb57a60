<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-mmpps">
    <comment>MMPPS project</comment>
    <icon name="mmpps"/>
    <glob pattern="*.mmpps"/>
  </mime-type>
</mime-info>
