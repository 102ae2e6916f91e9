"""The checksums with which `files` verifies the official data files of the CEC suites.

Each is the CRC-32 of a file's numbers, `files.checksum(files.parse(text))`, taken from the copies
in minionpy 1.9.1. They are source code, so changing one makes the stored CEC trials out of date.
"""

# By year: the numbers of dimensions that have data files.
SIZES = {
    2014: (2, 10, 20, 30, 50, 100),
    2017: (2, 10, 20, 30, 50, 100),
    2019: (10,),
    2020: (2, 5, 10, 15, 20, 30, 50, 100),
    2022: (2, 10, 20),
}

# The shift files by year, in the order of the functions. Dashes mark a function without files.
SHIFTS = {
    2014: """
        dea70eab 6d57ed17 682cab40 3f2e43f5 c1686079 95fa4a2c 892471fe 5f7a5024 4d46387b af96d6f4
        d9e93402 80d730b6 abf59486 40f15069 f6a57743 18f8b259 b12f1a6b a7cde3c1 8d86244b 57d8a9d1
        f72a426f 3c6c1ad0 49dfd228 a56a01d7 9e8415d3 a0edf106 8cc2a939 5fc8bf65 7d2c42ab 2f02f00c
    """,
    2017: """
        2f0197c9 2fac2ab3 33f99420 10a1782c 61e75aee 3508eb41 ba5a3adb 6f55f125 ef8d9796 40bf7ed6
        6bd09bb5 68d26627 acf2b42e dff75dec cb4f82d7 34a0a763 6b997dc6 02c24ad9 3df0c996 7ba7677f
        55a51681 b39d2350 669c60aa ce083de8 9b7b848c ad76788f 78ae9e1f 769f7e77 41d4b4ab 6c11fd03
    """,
    2019: """
        -------- -------- -------- fd7ff580 4ea2d76a ac529caf a95814fd 17eabda1 71140e82 f6a57743
    """,
    2020: """
        2f0197c9 d9e93402 ba5a3adb 15f84c03 b12f1a6b 34a0a763 f72a426f b39d2350 ce083de8 9b7b848c
    """,
    2022: """
        33f99420 10a1782c 3508eb41 6f55f125 ef8d9796 02c24ad9 7ba7677f b39d2350 669c60aa ce083de8
        ad76788f 78ae9e1f
    """,
}

# The rotation files by year and function number, in the order of that year's SIZES. Dashes mark a
# number of dimensions in which the function is not defined.
ROTATIONS = {
    2014: {
        1: "2e0a2489 1167fc4d 09a7faf6 bf629943 e2c14abd 6bb6dd6a",
        2: "9c0f1453 20fbc228 6486a28b 1e3442a7 77ff9053 fb797f80",
        3: "b2313b83 04efbf90 d997a643 74a16888 ae7eef29 1b99350c",
        4: "1ea2fb3d 9b9f83aa e54b21b2 649c63c4 27d4f02c ced879de",
        5: "af3506bb 9a479d02 2797f31d 0e50aa5c 6993632c 90d4db05",
        6: "5cfbdec5 da751f41 db5d5cba f6051243 9275c1de 3defd30c",
        7: "0c34b200 4eeb83c2 b3da6b6b 1f470017 e1e4d605 885e3f75",
        8: "6080e86f 4e7c09be 189ec000 28ed0af6 4a92ab95 0d8c6cf1",
        9: "24fe8e28 baea3b1d b9668ac2 b40d61c9 ecaf6df8 3dd5461f",
        10: "1f4fa941 b6f604d9 42c77c3f 59cbce02 d3e42018 657865d3",
        11: "eaf41ebf 77d3b505 e83a4c4c f6eeab9f b61fad13 a1c89c7a",
        12: "10e287c0 dc9f5555 aa737277 e86097a9 bf34142b 5b7febfc",
        13: "091c378e 4fbfd5e7 dd54f110 3dcb4238 33a1a854 e7af952e",
        14: "a7d13fa4 dcfb7012 1306a51e 08062265 189728dd bb935d4d",
        15: "6ee61126 0aa40483 6ae14ffd 0dc0cedf 3511b8a8 0795fb71",
        16: "3d249861 67e2e7c5 2f65e51a 9c8542bc 2b853629 954f5ffb",
        17: "-------- 3e06c35d 1e99664d 42b67652 28118291 918e7209",
        18: "-------- 1aaa3510 d594899e 9171a20f 6acad382 37aa1776",
        19: "-------- 6d00f6cf d51cb6c0 5bed0578 c3f526e9 29f849eb",
        20: "-------- 35a529bd ea3855d7 bbb7110d bdf49365 67bb3709",
        21: "-------- d5f2dad2 ec6d393d 5319be7a 21398bf7 2a1ab99a",
        22: "-------- 12c8b60a dca93bb9 fe34ae70 d9f6e0bf f84fea12",
        23: "ebf88ea1 6e03fb09 d887ff50 99851597 6d8607b2 ddabff73",
        24: "4d04ece8 65615710 8aa998f4 52f1c9fd 978c69f1 a11c3135",
        25: "f09a653e f2ee6529 bcaf18fd 3059155f 6f24343d 620396df",
        26: "ee6e7eff 51ad2fda c8e36edb 1b74b815 8c086a3e 6b6aeedb",
        27: "3fadd8f1 5a55f41b c946462e b8fe7048 a974f9b6 5997d473",
        28: "1f439137 5cc1a0c4 9de212fe 5d43a6ed 0bbd516a 42a94ced",
        29: "-------- 91fd73ce 5afa4b61 7359b47a 02228e76 c61e2fec",
        30: "-------- fe375c83 cbe77a59 fb76b82d a73691ac 9b10a296",
    },
    2017: {
        1: "a61694f3 19b1323e b53c9640 ace4033d 48ba69e6 cb14c9d1",
        2: "798ee4d0 784110e4 1f68ce51 5f8ec950 2e3279d8 ff17199e",
        3: "dac8967e e37fd67b 99134d03 c351975c cfe9788f 5d10c689",
        4: "a4f28555 037cdf09 99fd2cf9 bedeff0e 5318663c da7398da",
        5: "4fe4a131 5b0a57ec 44a2ea0d 5af28964 162bdb64 a5398a3c",
        6: "387ecfed b6b6a447 17bf0a71 a2087c32 cbdf3c5f 557208c3",
        7: "e15e6aeb e10e42f2 c34db931 a9c69602 9532dbf6 040b0c5b",
        8: "e71fe4e3 cd9a1855 8f54b704 4ec62b98 11229206 d7497a5c",
        9: "5230bb59 ae0cca0e 39581b84 e35fabae 998743bf fb76d9f0",
        10: "ef4b5451 e9048ae8 4833ce16 e6eeeb12 bdd9e56c f477bbde",
        11: "-------- 65d83563 -------- a7ba7a35 4652229b eafacdc5",
        12: "-------- ab0412a8 -------- 7d7cff0a c8f9f29a 48836d73",
        13: "-------- c2a43f48 -------- a2010ab2 2d923fee 8662aeaf",
        14: "-------- 80a0c8fd -------- acad9b1a ad264af7 4f27da76",
        15: "-------- 8a5da2ea -------- 60432002 96f4e30f d52bf742",
        16: "-------- bd87a0cb -------- d02af8d8 54f01d2f aca884aa",
        17: "-------- d29fbd5f -------- f21e9665 37e6a671 0366f801",
        18: "-------- a8ff2869 -------- 57ac71b4 c0e1fb60 b69366d9",
        19: "-------- 1937671d -------- 902d9155 10ee6cf4 723c260e",
        20: "-------- 5d6468e2 a2f6d93e 3dd3e061 0787023f 992ca59d",
        21: "-------- 8bd41f47 e61efd21 95ab669c c9c3661a 97534d48",
        22: "-------- c7f00cc0 6b44e6f9 06676814 537689ee e37d2ac0",
        23: "7366a8a5 e1a0f866 1542a561 f3e3a8de 37affaa0 0bbae33c",
        24: "866e226e 00d7649f 048b14e0 c24952ec a9bd3943 ce4eca98",
        25: "a985f1eb c688e430 a1f37de3 5255e9e9 a7240ee2 0b9b9789",
        26: "09fe5e4c 7d97edae ead71af9 44653f4d 69ad5c9e 9822f38f",
        27: "2149a486 e7027b8d 784c9804 378aa2b3 29c1cf27 f11450e1",
        28: "b0b82f7f 312a8fc9 50ab5906 85eb498d 8a446b0d b6db7db7",
        29: "-------- b48e2247 -------- 2209b3c4 2e378702 52600c41",
        30: "-------- 9b918864 -------- 2f812184 5afba268 f9e579cb",
    },
    2019: {
        4: "958e17d4",
        5: "93328b0c",
        6: "1bd9a782",
        7: "510d4024",
        8: "fe5fbfde",
        9: "90ac9852",
        10: "e1585bef",
    },
    2020: {
        1: "a61694f3 acb3f1f0 19b1323e f06656e2 b53c9640 ace4033d 48ba69e6 cb14c9d1",
        2: "7b59c5da 5d480fb9 7651881a ef7f6816 4833ce16 806598e1 d3942df2 3174a257",
        3: "e15e6aeb 657a89a1 e10e42f2 641b2ead c34db931 a9c69602 9532dbf6 040b0c5b",
        4: "3cd060a2 657a89a1 e10e42f2 641b2ead c34db931 a9c69602 9532dbf6 040b0c5b",
        5: "-------- 12a48847 3e06c35d 973b5170 1e99664d 42b67652 28118291 918e7209",
        6: "-------- 72dab938 67e2e7c5 22144c39 2f65e51a 9c8542bc 2b853629 954f5ffb",
        7: "-------- -------- d5f2dad2 2825de15 ec6d393d 5319be7a 21398bf7 2a1ab99a",
        8: "d60a8bc1 3a2c533c c7f00cc0 737e8109 6b44e6f9 06676814 537689ee e37d2ac0",
        9: "866e226e 0f40779d 00d7649f 6c8d5322 048b14e0 c24952ec a9bd3943 ce4eca98",
        10: "a985f1eb 3ac26419 c688e430 1d87d152 a1f37de3 5255e9e9 a7240ee2 0b9b9789",
    },
    2022: {
        1: "e2a15b9c 70020485 0a29be2c",
        2: "4b0e89c6 61399e05 9a6c245e",
        3: "235112d7 1beb020d 9d980c94",
        4: "e939554c 0815daac f929647c",
        5: "702bcb1e b6e77f6a c13fc4a4",
        6: "-------- 1aaa3510 d594899e",
        7: "-------- 5d6468e2 a2f6d93e",
        8: "-------- 12c8b60a dca93bb9",
        9: "ebf88ea1 6e03fb09 d887ff50",
        10: "4d04ece8 65615710 8aa998f4",
        11: "09fe5e4c 7d97edae ead71af9",
        12: "2149a486 e7027b8d 784c9804",
    },
}
# The shuffle files, in the same layout, for the functions that contain a hybrid.
SHUFFLES = {
    2014: {
        17: "-------- 01ab0326 51d76e4e 2888dbb0 78595b4b 05348ff3",
        18: "-------- 1bf6eebf c4f70936 1f7ce131 9e9a26f1 1feaecd0",
        19: "-------- 27727b76 ab351674 037be336 31af1f22 c70b50c4",
        20: "-------- 3b91a76e 0936fb71 ab1cbf74 7c815890 916fae80",
        21: "-------- 2b93a724 ad9248d4 ebc583fc 404d2e60 959de493",
        22: "-------- d0670627 8c482851 83bf39bb 57d4019f 466039cd",
        29: "-------- 563f8b99 34f31ec6 010552e8 0581e706 46068ac6",
        30: "-------- 61435809 9af4f2b1 febd6087 f03d688d f9072065",
    },
    2017: {
        11: "-------- 405e9c0c -------- c0b2172b 0171f7ee 92537573",
        12: "-------- d440cb26 -------- 5a768db0 20ec09f8 eb8bd6f9",
        13: "-------- ea102eb4 -------- 1953ded7 ad012cd5 40f17b07",
        14: "-------- 86e4ea04 -------- ccce3549 76095e4f 924f3c00",
        15: "-------- 18daa0b9 -------- 96ec6c40 c7dee8c0 0004dd82",
        16: "-------- b897addf -------- 1cdb091d 858333f6 221ad7f6",
        17: "-------- 50d354b2 -------- 212d45e9 7afb51c2 fa6f2cc9",
        18: "-------- 7c7e3a8c -------- 2a793acc 00d7f780 3481d086",
        19: "-------- 0c6293fe -------- bdda4175 c8aba833 d6d602e0",
        20: "-------- c296b82b de89cc48 deecd130 962d32c2 0f07e317",
        29: "-------- 81f1d22b -------- c41348fd 567b93b0 97ea81ed",
        30: "-------- db7d02b2 -------- 8c539a4a 9c45fc3c 7a6d5250",
    },
    2020: {
        5: "-------- bcefad5a 01ab0326 ce49f246 51d76e4e 2888dbb0 78595b4b 05348ff3",
        6: "-------- eb39cfb1 b897addf bf381623 972461fd 1cdb091d 858333f6 221ad7f6",
        7: "-------- -------- 2b93a724 1036e274 ad9248d4 ebc583fc 404d2e60 959de493",
    },
    2022: {
        6: "-------- 1bf6eebf c4f70936",
        7: "-------- c296b82b de89cc48",
        8: "-------- d0670627 8c482851",
    },
}
