"""Write a study's stored runs in the file formats of other tools, such as COCO and IOHprofiler."""
